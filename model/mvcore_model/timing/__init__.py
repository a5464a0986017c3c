"""The clock of every transfer, from the record that the values leave."""
