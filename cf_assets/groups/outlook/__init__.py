"""What will be paid next quarter and next year, from each firm's raises and cuts up."""
