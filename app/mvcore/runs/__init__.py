"""What a run is made of and what it gives: a design, its fields, and their totals."""
