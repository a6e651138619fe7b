import time

from eros.cli.progress import batch_progress


def test_the_time_left_counts_only_the_work_of_this_run(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    with batch_progress() as progress:
        for clock[0], done in ((0, 500), (1, 501), (5, 505), (6, 506), (3600, 600), (4000, 1000)):
            progress(done, 1000)
    assert capsys.readouterr() == ("", "5 s: 50 % done, about 8 min left\n60 min: 60 % done, about 4.0 h left\n")
