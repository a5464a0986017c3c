"""What the MPEG-2 and the H.264 encoder share."""
