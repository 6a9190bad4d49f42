"""Publishers' layouts, and downloading their files."""
