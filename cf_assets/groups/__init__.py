"""A folder for each subject, with any of `assets`, `tables`, `inputs`, `checks` and `report`.

Each is a module, or a folder of modules once it has several jobs. docs/extending.md says what goes in which.
"""
