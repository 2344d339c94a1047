"""The workflow in Python: where its files lie, what is out of date, and what each job does."""
