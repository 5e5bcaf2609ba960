"""What a hazard model is: sources, recurrence, rupture size and logic trees."""
