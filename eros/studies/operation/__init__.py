"""Operating a design: whether its free values can be set so that every limit holds, in many cases at once.

`flexibility` and `reliability` choose the cases from the flowsheet's `uncertainty`, and `plant` judges them.
"""
