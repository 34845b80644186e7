//! The bot is all config: see `review.yaml`, and its suite in `tests/`.
