"""The calls that users make: each joins the readers, the science and the writers for one job."""
