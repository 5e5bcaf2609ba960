"""OpenQuake jobs, in and out."""
