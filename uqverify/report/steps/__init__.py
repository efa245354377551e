"""The derivations behind `exact`, `rule` and `plan`, step by step."""
