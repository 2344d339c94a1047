"""From hourly stress to the numbers of each site and region."""
