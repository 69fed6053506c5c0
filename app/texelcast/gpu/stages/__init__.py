"""What every stage is made of: its declaration, the resources that it takes, its compiling, and the barriers."""
