"""The ParaView filter Weaklink: assesses its input by a job file, and adds the fields to it."""

# ParaView has no types, and the sibling modules are found only once installed.
# mypy: allow-subclassing-any, allow-untyped-decorators, disable-error-code="import-not-found"

import os
import sys
from typing import Any, Optional

from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smhint, smproperty, smproxy
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkParallelCore import vtkMultiProcessController

sys.path.append("@FOLDER@")

import weaklink_datasets as datasets
import weaklink_launch as launch


@smproxy.filter(name="Weaklink", label="Weaklink")
@smproperty.input(name="Input")
@smdomain.datatype(dataTypes=["vtkDataSet", "vtkDataObjectTree"])
class WeaklinkFilter(VTKPythonAlgorithmBase):
    """Failure probability in fatigue. The input's time steps are the job's cases."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=1, nOutputPorts=1, inputType="vtkDataObject", outputType="vtkDataObject")
        self._job = ""
        self._times: Any = ()
        self._series: Optional[datasets.StepFolder] = None

    @smproperty.stringvector(name="JobFile", default_values="")
    @smdomain.filelist()
    @smhint.filechooser(extensions="toml", file_description="weaklink jobs")
    def SetJobFile(self, path: str) -> None:
        self._job = path or ""
        self.Modified()

    @smproperty.xml('<Property name="AssessAgain" command="AssessAgain" panel_widget="command_button"/>')
    def AssessAgain(self) -> None:
        """ParaView cannot see that the job file was edited."""
        self.Modified()

    def RequestDataObject(self, request: Any, inputs: Any, outputs: Any) -> int:
        given, output = vtkDataObject.GetData(inputs[0]), vtkDataObject.GetData(outputs)
        if output is None or output.GetClassName() != given.GetClassName():
            outputs.GetInformationObject(0).Set(vtkDataObject.DATA_OBJECT(), given.NewInstance())
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self._times = inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or ()
        self._finish(request)
        # The result covers all steps, so it does not change with the time shown.
        outputs.GetInformationObject(0).Remove(Pipeline.TIME_STEPS())
        outputs.GetInformationObject(0).Remove(Pipeline.TIME_RANGE())
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        if self._times:
            step = self._series.steps if self._series else 0
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), self._times[step])
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        given, output = vtkDataObject.GetData(inputs[0]), vtkDataObject.GetData(outputs)
        output.Initialize()
        try:
            self._require_ready()
            self._series = series = self._series or datasets.StepFolder()
            series.add(given)
            if series.steps < len(self._times):
                request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
                return 1
            self._assess(series, given, output)
        except (launch.WeaklinkError, OSError) as error:
            output.Initialize()
            vtkOutputWindow.GetInstance().DisplayErrorText(f"weaklink: {error}\n")
        except BaseException:
            output.Initialize()
            self._finish(request)
            raise
        self._finish(request)
        return 1

    def _require_ready(self) -> None:
        if not self._job:
            raise launch.WeaklinkError("no job is chosen. Set Job File in the panel.")
        controller = vtkMultiProcessController.GetGlobalController()
        if controller and controller.GetNumberOfProcesses() > 1:
            raise launch.WeaklinkError("each MPI process holds only a piece of the part. Run on one process.")

    def _assess(self, series: Any, given: Any, output: Any) -> None:
        folder = os.path.join(series.folder.name, "results")
        try:
            summary = launch.assess(self._job, folder, file=series.index())
        except launch.WeaklinkError as error:
            raise launch.WeaklinkError(series.in_users_terms(str(error))) from None
        datasets.add_fields(given, os.path.join(folder, "result.vtu"), output)
        datasets.add_summary(summary, output)
        window = vtkOutputWindow.GetInstance()
        for warning in summary["warnings"]:
            window.DisplayWarningText(f"weaklink: {warning}\n")
        window.DisplayText(launch.headline(summary) + "\n")

    def _finish(self, request: Any) -> None:
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        if self._series:
            self._series.folder.cleanup()
        self._series = None
