"""The report page, and the choice of what it and a single figure show."""
