"""Stand-in for the GUI side of Abaqus/CAE."""

_BUTTONS = []


class PluginToolset(object):
    def registerKernelMenuButton(self, moduleName, functionName, buttonText="", description=""):
        _BUTTONS.append("import %s; %s.%s" % (moduleName, moduleName, functionName))


class AFXMainWindow(object):
    def getPluginToolset(self):
        return PluginToolset()


class AFXApp(object):
    def getAFXMainWindow(self):
        return AFXMainWindow()


def getAFXApp():
    return AFXApp()
