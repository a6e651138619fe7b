"""The cheapest design for each of many values of the inputs."""
