"""The precursory scale increase, Ψ: finding it, and the scaling relations that it gives."""
