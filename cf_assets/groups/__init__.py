"""A module for each group of assets. Its assets, jobs, schedules and sensors are found on import."""
