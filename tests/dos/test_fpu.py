"""The FPU as part of a PC. Its arithmetic is tested against Unicorn and the host's own."""

import struct

import pytest

from tests.dos.programs import com, said
from vgaquant.dos import PC, ProgramError

SAY_TOP = "fstp tword [buffer] | say [buffer], [buffer+2], [buffer+4], [buffer+6], [buffer+8]"


def top_after(code, data=""):
    """ST(0) as its exponent and significand, in hexadecimal."""
    significand, exponent = struct.unpack(
        "<QH", struct.pack("<5H", *said(f"{code} | {SAY_TOP}", data))
    )
    return f"{exponent:04X} {significand:016X}"


@pytest.mark.parametrize(
    ("control", "third"),
    [
        (0x037F, "3FFD AAAAAAAAAAAAAAAB"),
        (0x077F, "3FFD AAAAAAAAAAAAAAAA"),
        (0x027F, "3FFD AAAAAAAAAAAAA800"),
        (0x007F, "3FFD AAAAAB0000000000"),
    ],
)
def test_a_third_is_rounded_as_the_control_word_says(control, third):
    data = f"control: dw {control} | three: dw 3"
    assert top_after("fldcw [control] | fld1 | fidiv word [three]", data) == third


# The first five are the true values, rounded to 64 bits.
@pytest.mark.parametrize(
    ("code", "result"),
    [
        ("fld1 | fsin", "3FFE D76AA47848677021"),
        ("fld1 | fcos", "3FFE 8A51407DA8345C92"),
        ("fld1 | fld1 | fpatan", "3FFE C90FDAA22168C235"),
        ("fld1 | fild word [ten] | fyl2x", "4000 D49A784BCD1B8AFE"),
        ("fld dword [half] | f2xm1", "3FFD D413CCCFE7799211"),
        ("fldpi | fsin", "BFBF 8000000000000000"),  # by a pi of 66 bits
    ],
)
def test_transcendental_functions(code, result):
    assert top_after(code, "ten: dw 10 | half: dd 0.5") == result


def test_a_ninth_number_on_the_stack_is_the_indefinite():
    assert top_after("times 9 fld1") == "FFFF C000000000000000"


def test_packed_decimals():
    code = "fbld [digits] | fadd st0 | fbstp [digits] | say [digits], [digits+2], [digits+8]"
    assert said(code, "digits: dw 9876h, 1, 0, 0, 8001h") == [0x9752, 0x0003, 0x8002]


@pytest.mark.parametrize(("prefix", "size"), [("", 2), ("o32", 4)])
def test_a_real_mode_environment_has_linear_addresses(prefix, size):
    fields = ", ".join(f"[buffer + {field * size}]" for field in range(7))
    code = f"""point es, 4321h
        last: fld dword [es:5] | {prefix} fnstenv [buffer] | say cs, last, {fields}"""
    cs, ip, *environment = said(code)
    assert environment == [0x037F, 0x3800, 0x7FFF, 16 * cs + ip, 0x0106, 0x3215, 0x4000]


DIVIDE_BY_ZERO = "fldcw [unmasked] | fld1 | fldz | fdivp | say 1 | fwait | say 2"
HANDLER = "unmasked: dw 037Bh | handler: say 16 | fnclex | iret"


def test_an_unmasked_exception_comes_at_the_next_wait_and_keeps_its_operands():
    numeric_errors = "mov eax, cr0 | or al, 20h | mov cr0, eax"
    code = f"hook 10h, handler | {numeric_errors} | {DIVIDE_BY_ZERO} | {SAY_TOP}"
    assert said(code, HANDLER) == [1, 16, 2, 0, 0, 0, 0, 0]


def test_without_cr0_ne_an_unmasked_exception_gets_the_masked_result():
    code = f"hook 10h, handler | {DIVIDE_BY_ZERO} | {SAY_TOP}"
    assert said(code, HANDLER) == [1, 2, 0, 0, 0, 0x8000, 0x7FFF]


def test_a_store_that_faults_changes_nothing_and_can_run_again():
    code = """hook 0Dh, handler | point es, 4000h | mov word [es:0FFFAh], 1234h
        fld1 | mov bx, 0FFFAh | fstp qword [es:bx] | say [es:6]"""
    handler = "handler: fnstsw ax | say ax, [es:bx] | xor bx, bx | iret"
    assert said(code, handler, cpu="386") == [0x3800, 0x1234, 0x3FF0]


@pytest.mark.parametrize(("cpu", "chip"), [("8086", 87), ("286", 287), ("386", 387), (None, 387)])
def test_the_usual_tests_tell_which_chip_it_is(cpu, chip):
    code = """mov bx, 87 | fndisi | fnstcw [buffer] | test byte [buffer], 80h | jnz known
        mov bx, 287 | fld1 | fldz | fdivp | fld st0 | fchs | fcompp | fnstsw ax | sahf | je known
        mov bx, 387 | known: mov ax, bx | mov cl, 100 | div cl | dos 4Ch"""
    assert PC(com(code), cpu=cpu).run().exit_code == chip // 100


@pytest.mark.parametrize(
    ("code", "without", "first"),
    [
        ("fnstsw ax", "8086", "286"),
        *((code, "286", "386") for code in ("fsin", "fsincos", "fprem1", "fucompp")),
        *((code, "486", None) for code in ("fcomi st1", "fcmovb st1", "emms", "paddb mm0, mm1")),
    ],
)
def test_a_later_instruction_is_invalid_on_an_earlier_chip(code, without, first):
    program = com(f"fld1 | fld1 | {code} | dosx 4C07h")
    assert PC(program, cpu=first).run().exit_code == 7
    with pytest.raises(ProgramError, match="invalid"):
        PC(program, cpu=without).run()
