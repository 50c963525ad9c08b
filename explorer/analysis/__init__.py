"""What a run means: exact posteriors, diagnoses, rescues and cores."""
