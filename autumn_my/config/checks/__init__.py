"""Whether keys that are each valid fit together."""
