"""The light filter's numbers. A sample is grey, plus twice the distance of its pixel from the mean
of a box. The box ends at that pixel, so the filter needs nothing that fetch has not yet read."""

BOX = 8
GREY = 128

# The rows that are read above a tile's own, and the columns that each strip leaves to the next.
LEAD = BOX - 1

# The sum of a row of the box drops so many bits, and that of the rows so many more. What is left is
# twice the mean.
ROW_SHIFT = 2
BOX_SHIFT = 3
