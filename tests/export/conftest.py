from tests.flowsheet.samples import in_scratch_folder  # noqa: F401
