"""Starting an app under the shim, and packing what it records."""
