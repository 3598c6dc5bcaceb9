"""The optimal control problem: controls, costs and single shooting."""
