"""Monte Carlo: sample covariances of finite size."""
