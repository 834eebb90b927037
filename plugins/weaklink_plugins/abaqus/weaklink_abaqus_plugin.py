"""The entry in the Plug-ins menu. Abaqus/CAE imports this file on its GUI side, by its name."""

from abaqusGui import getAFXApp

getAFXApp().getAFXMainWindow().getPluginToolset().registerKernelMenuButton(
    moduleName="weaklink_abaqus",
    functionName="ask_and_assess()",
    buttonText="weaklink...",
    description="Failure probability in fatigue, from an ODB.",
)
