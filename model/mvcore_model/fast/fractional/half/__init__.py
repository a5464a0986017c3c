"""Half pixels around the winners of the integer stage."""
