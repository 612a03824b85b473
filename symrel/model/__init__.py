"""Frozen descriptions of systems and studies, validated when they are made."""
