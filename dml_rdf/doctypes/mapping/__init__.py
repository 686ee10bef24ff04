"""Document types that are described by a TOML file of XPaths, and the engine that applies one."""
