"""The shell that puts the core on AXI4, AXI4-Lite and AXI4-Stream."""
