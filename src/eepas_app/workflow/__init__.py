"""What the rules and scripts in workflow/ share: the studies to run, receipts, and job logs."""
