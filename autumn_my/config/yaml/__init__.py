"""YAML to validated objects that remember each key's file and line. It knows no epidemic."""
