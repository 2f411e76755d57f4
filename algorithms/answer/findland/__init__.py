"""pushpull:findland: the patches of lawful land, and what each rule takes away."""
