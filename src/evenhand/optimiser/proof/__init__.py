"""Finding the prices of the welfare proof. `checks/welfare/` says what they prove."""
