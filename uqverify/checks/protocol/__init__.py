"""The language in which a quantity states its audit cases: requests, replies, and the laws to ask about."""
