"""Chamber and cell data: kinetic fits, degradation pathways and EVA browning."""
