"""Reading and writing what users type, upload and download."""
