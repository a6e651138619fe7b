from tests.browser import browser  # noqa: F401
from tests.flowsheet.samples import in_scratch_folder  # noqa: F401
