# LiteX's builder runs this beside the BIOS. The program is linked as LiteX's own demo is.
include ../include/generated/variables.mak
include $(SOC_DIRECTORY)/software/common.mak

EXPORT = ../../mvcore
OBJECTS = crt0.o main.o mvcore.o
VPATH = $(FIRMWARE_DIRECTORY):$(CPU_DIRECTORY):$(EXPORT)
CFLAGS += -I$(EXPORT)

firmware.bin: firmware.elf
	$(OBJCOPY) -O binary $< $@

firmware.elf: $(OBJECTS)
	$(CC) $(LDFLAGS) -T $(SOC_DIRECTORY)/software/demo/linker.ld -N -o $@ $(OBJECTS) \
		$(LIBS:%=-L../%) -Wl,--whole-archive -Wl,--gc-sections $(LIBS:lib%=-l%)

%.o: %.c
	$(compile)

%.o: %.S
	$(assemble)

-include $(OBJECTS:.o=.d)
