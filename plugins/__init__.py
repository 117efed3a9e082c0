"""The built-in plugins. They use `judge.api` alone, as anyone's plugin does."""
