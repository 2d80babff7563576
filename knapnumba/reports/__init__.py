"""What is said and drawn about runs and instances: statistics, tables, figures and the page."""
