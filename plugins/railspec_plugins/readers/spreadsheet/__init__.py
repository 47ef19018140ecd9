"""What the demand readers share: reading tables as people save them, and finding stations in them."""
