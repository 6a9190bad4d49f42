"""How people's files spell characters, dates and numbers."""
