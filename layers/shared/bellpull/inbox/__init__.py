"""Reading and changing one inbox."""
