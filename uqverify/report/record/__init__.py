"""The verification record: its entries, and its forms as a document, JSON, CSV and JUnit XML."""
