"""Sites of primers, probes and guides, with mismatches and IUPAC codes, and PCR products."""
