"""Goals, designs and the ways to make them: optimise, match, snap, realise and centre."""
