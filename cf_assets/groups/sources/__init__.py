"""What was downloaded and read, cleaned to one version of each security, payment, split and share count."""
