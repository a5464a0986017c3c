"""What ties mvcore to the computer that it runs on: files, the cache and TOML."""
