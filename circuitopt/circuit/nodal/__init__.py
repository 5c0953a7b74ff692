"""Any circuit, solved by nodal analysis."""
