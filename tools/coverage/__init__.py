"""How often an estimate's error covers the truth, on seeded random problems."""
