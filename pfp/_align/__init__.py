"""Gapped local alignment against an index, at a cost that follows the distinct alleles."""
