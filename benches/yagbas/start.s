; Calls a C routine between two breakpoints, as the Yagbas side's `main` does.
	.globl	_run
	.area	_HEADER (ABS)
	.org	0x100
	jp	0x150
	.org	0x150
	ld	sp, #0xE000
	ld	b, b
	call	_run
	ld	b, b
1$:	jr	1$
	.area	_CODE
	.area	_DATA
