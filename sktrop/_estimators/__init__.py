"""The estimators: validation and scikit-learn's protocol, around the layers below."""
