"""Why a subject fails and how much that matters: signs in its replies, and experiments on it."""
